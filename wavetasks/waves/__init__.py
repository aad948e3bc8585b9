"""Wave components and their physics: kinematics, second-order interaction and statistics."""

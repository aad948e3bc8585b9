"""What `wavetasks serve` adds to Prefect's runner, so that no slot of a schedule is lost."""

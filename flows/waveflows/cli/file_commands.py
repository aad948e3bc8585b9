"""The commands that read and write other tools' files. Imports wait until a command runs."""

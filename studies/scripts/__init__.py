"""Study scripts to run and to copy."""

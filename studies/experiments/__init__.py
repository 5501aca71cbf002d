"""Studies in three stages around one long table: run, summarise, report."""

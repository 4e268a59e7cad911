"""One folder for each problem: its file formats, how its instances are built, and its report."""

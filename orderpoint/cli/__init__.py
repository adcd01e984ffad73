"""The command line: flags in, one Python call, a summary out."""

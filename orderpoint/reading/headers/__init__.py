"""What a header row says: the role of each column, in seven languages."""

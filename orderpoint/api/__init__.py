"""The public Python calls: each reads its inputs, runs one job and writes its results."""

"""The workbench over HTTP. `pages` only read; `actions` make every change."""

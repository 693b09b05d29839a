"""The app: a folder for each page, and `session`, `map` and `common` for what the pages share."""

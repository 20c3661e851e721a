"""From files in the browser to an import job: the first half of the Data page."""

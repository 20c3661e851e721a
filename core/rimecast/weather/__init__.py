"""Weather services. Nothing here is called until a user switches weather on for a site."""

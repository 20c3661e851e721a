"""Results as documents. This file imports nothing, so that each format's library loads only when it is used."""

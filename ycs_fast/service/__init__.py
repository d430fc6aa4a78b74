"""A whole terminal over HTTP, with a live board. Its routes are the interface, and these modules are not."""

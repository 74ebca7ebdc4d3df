"""The service, the command line and the client: what joins the mathematics to the storage."""

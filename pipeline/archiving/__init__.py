"""Work that joins the reduction to the store: ingesting, reprocessing and tracing."""

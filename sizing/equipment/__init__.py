"""Storage, the service pipe, pumps and pressure vessels."""

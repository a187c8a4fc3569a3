"""The equipment of a water supply: `storage`, the `service` pipe that fills it, the `pump` set and its `vessel`."""

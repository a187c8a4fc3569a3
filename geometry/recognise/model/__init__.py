"""What the elements of a building model are: pipes of which system, fixtures, fittings and devices."""

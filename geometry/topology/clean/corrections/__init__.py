"""The joins and cuts that the project file asks for. They come after Tramo's own repairs, and outrank them."""

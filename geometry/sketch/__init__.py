"""The values that pass from reading to recognising, and from there to connecting. None belongs to a file format.

A reader yields `contents.DrawingContents`: strokes, block instances and texts in drawing units, with no verdict.
Recognition makes an `elements.Sketch` of them: runs of pipe, symbols and labels, in metres.
"""

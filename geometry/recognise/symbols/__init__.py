"""Devices that are drawn as plain shapes or loose lines, and the captions and notes that say what they are.

`steps.py` has the order. What the words mean is in `recognise.trade_words`.
"""

"""The tables, facts and charts that a section is made of."""

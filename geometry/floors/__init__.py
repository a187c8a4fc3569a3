"""Parting a sheet into the plans of its floors."""

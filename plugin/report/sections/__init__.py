"""The report's sections: one module for each system, and one for the job."""

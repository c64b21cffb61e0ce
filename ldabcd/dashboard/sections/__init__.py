"""The parts of the Data, Run and Clusters pages."""

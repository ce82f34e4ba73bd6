"""The cost of a sum of exponentials as a function of its poles, which never forms their recurrence."""

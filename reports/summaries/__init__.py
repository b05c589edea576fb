"""Results as titled facts and tables, which the terminal and the browser both show."""

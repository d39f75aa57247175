"""Every module here is imported, and every function in it marked with `@problem` joins the suite."""

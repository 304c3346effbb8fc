"""What shows a crawl to people. All of it is made from the database, and sends no request."""

"""What the server does beside drawing pages: keeping visits, compiling, and freeing memory."""

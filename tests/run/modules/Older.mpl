fun name = -> "older"

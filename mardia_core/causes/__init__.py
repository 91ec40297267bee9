"""Why a record was rejected: a module a cause, and one loop in `search` that tries them."""

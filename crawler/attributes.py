"""An account's attributes: named, typed values, each with its origin."""

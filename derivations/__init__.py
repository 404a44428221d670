"""Published models, one package each, written as any user of the engine would write them."""

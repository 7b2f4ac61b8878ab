"""All that knows of earlier formats. Their configs, keys and folders are turned into today's as they are read."""

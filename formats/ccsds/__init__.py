"""CCSDS navigation data messages. KVN and XML are read into one shape, `message.Message`."""

//! Walks folders and archives, unpacks and decodes.

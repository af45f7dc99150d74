//! How a long task tells where it stands.

pub(crate) trait Progress: Sync {
    /// A stage starts, with so many items or bytes to do.
    fn stage(&self, _name: &str, _total: u64, _in_bytes: bool) {}
    fn advance(&self, _amount: u64) {}
    /// What is happening right now.
    fn status(&self, _text: String) {}
    /// Something that the user should know afterwards too.
    fn note(&self, _text: &str) {}
}

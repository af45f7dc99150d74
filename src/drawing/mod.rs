pub(crate) fn standalone(_: &str, _: &crate::Hypergraph) -> String {
    String::new()
}

//! The sizes past which input is refused.

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Longest statement, query, record or XML tag
    #[arg(long, value_name = "SIZE", default_value = "8M", value_parser = parse_size)]
    pub max_statement_size: usize,
    /// Deepest nesting of brackets, views or elements
    #[arg(long, value_name = "N", default_value_t = Self::DEFAULT.max_nesting)]
    pub max_nesting: usize,
    /// Most tables in one statement once its views are expanded
    #[arg(long, value_name = "N", default_value_t = Self::DEFAULT.max_expansion)]
    pub max_expansion: usize,
    /// Most variables that the arrays of one instance declare
    #[arg(long, value_name = "N", default_value_t = Self::DEFAULT.max_array_size)]
    pub max_array_size: usize,
    /// Most variables in one scope; all scopes together may hold 50 times as many
    #[arg(long, value_name = "N", default_value_t = Self::DEFAULT.max_scope_size)]
    pub max_scope_size: usize,
    /// Largest hypergraph file, or other file that is read whole
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = parse_size)]
    pub max_file_size: usize,
    /// Most bytes that one compressed file or archive unpacks to [default: 5000 times its size, and at least 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_unpacked_size: Option<usize>,
    /// Most layers of archives and compression around a file
    #[arg(long, value_name = "N", default_value_t = Self::DEFAULT.max_archive_depth)]
    pub max_archive_depth: usize,
}

impl Limits {
    const DEFAULT: Self = Self {
        max_statement_size: 8 << 20,
        max_nesting: 1000,
        max_expansion: 20_000,
        max_array_size: 50_000_000,
        max_scope_size: 2_000_000,
        max_file_size: 256 << 20,
        max_unpacked_size: None,
        max_archive_depth: 8,
    };

    /// The bytes that a file of `packed` bytes may unpack to.
    pub fn unpacked_size(&self, packed: u64) -> u64 {
        self.max_unpacked_size.map_or(packed.saturating_mul(5000).max(2 << 30), |most| most as u64)
    }

    pub fn too_long(&self) -> String {
        format!(
            "longer than {} bytes; raise --max-statement-size to read it",
            self.max_statement_size
        )
    }

    pub fn too_deep(&self) -> String {
        format!("nested more than {} deep; raise --max-nesting to read it", self.max_nesting)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// `4096`, `64K`, `1.5G`, `512MiB`: bytes, with units that are powers of 1024.
pub(crate) fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| *known == unit.trim_end_matches("IB").trim_end_matches('B'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as usize)
        }
        _ => Err("write a size such as 4096, 64K, 512M or 2G".to_owned()),
    }
}

//! CSV output, for tests that look at its numbers.

pub struct Rows {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Rows {
    pub fn parse(csv: &str) -> Self {
        let mut rows = csv.lines().map(|line| line.split(',').map(String::from).collect());
        Rows { header: rows.next().unwrap(), rows: rows.collect() }
    }

    #[track_caller]
    pub fn texts(&self, column: &str) -> Vec<&str> {
        let position = self.header.iter().position(|name| name == column).unwrap();
        self.rows.iter().map(|row| row[position].as_str()).collect()
    }

    #[track_caller]
    pub fn numbers(&self, column: &str) -> Vec<f64> {
        self.texts(column).iter().map(|text| text.parse().unwrap()).collect()
    }

    #[track_caller]
    pub fn with(&self, column: &str, value: &str) -> Rows {
        let kept = self.rows.iter().zip(self.texts(column)).filter(|(_, text)| *text == value);
        Rows { header: self.header.clone(), rows: kept.map(|(row, _)| row.clone()).collect() }
    }

    /// In the last row that is about this variable.
    #[track_caller]
    pub fn last(&self, variable: &str, column: &str) -> f64 {
        *self.with("variable", variable).numbers(column).last().unwrap()
    }

    /// Of a summary: the variable's last mean must be within four standard errors of the exact one.
    #[track_caller]
    pub fn assert_mean(&self, variable: &str, exact: f64) {
        let (mean, error) =
            (self.last(variable, "mean"), self.last(variable, "sd") / self.last(variable, "count").sqrt());
        assert!((mean - exact).abs() <= 4.0 * error, "{variable} is {mean} ± {error}, not {exact}");
    }
}

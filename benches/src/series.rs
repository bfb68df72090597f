//! Repeated measurements of one thing.

#[derive(Clone, Default)]
pub struct Series {
    /// In ascending order.
    seconds: Vec<f64>,
    pub peak_megabytes: f64,
}

impl Series {
    pub fn record(&mut self, seconds: f64) {
        let place = self.seconds.partition_point(|&earlier| earlier < seconds);
        self.seconds.insert(place, seconds);
    }

    pub fn is_empty(&self) -> bool {
        self.seconds.is_empty()
    }

    pub fn median(&self) -> f64 {
        let count = self.seconds.len();
        (self.seconds[(count - 1) / 2] + self.seconds[count / 2]) / 2.0
    }

    /// Half the range of the middle half of the runs, as a share of the median.
    pub fn spread(&self) -> f64 {
        let (last, quarter) = (self.seconds.len() - 1, self.seconds.len() / 4);
        (self.seconds[last - quarter] - self.seconds[quarter]) / 2.0 / self.median()
    }
}

pub fn geometric_mean(ratios: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = ratios.len();
    (count > 0).then(|| (ratios.map(f64::ln).sum::<f64>() / count as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_do_not_depend_on_the_order_of_runs() {
        let mut series = Series::default();
        for seconds in [5.0, 1.0, 3.0] {
            series.record(seconds);
        }
        assert_eq!(series.median(), 3.0);
        series.record(1.0);
        assert_eq!((series.median(), series.spread()), (2.0, 0.5));
    }

    #[test]
    fn a_gain_and_an_equal_loss_cancel() {
        let mean = geometric_mean([4.0, 0.25].into_iter()).unwrap();
        assert!((mean - 1.0).abs() < 1e-12);
        assert_eq!(geometric_mean([].into_iter()), None);
    }
}

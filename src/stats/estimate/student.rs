//! Student's t, with the same digits on every platform.

use std::f64::consts::FRAC_PI_2;

/// The t for which P(|T| ≤ t) is `confidence`, to five decimal places.
pub fn quantile(confidence: f64, degrees: u32) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..60 {
        let angle = (low + high) / 2.0;
        if within(angle, degrees) < confidence { low = angle } else { high = angle }
    }
    (f64::from(degrees).sqrt() * libm::tan(low) * 1e5).round() / 1e5
}

/// P(|T| ≤ √degrees × tan(angle)), which for whole degrees is a finite series in the angle's cosine.
fn within(angle: f64, degrees: u32) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let is_odd = degrees % 2 == 1;
    let (mut term, mut sum) = (if is_odd { cosine } else { 1.0 }, 0.0);
    for power in (2 + degrees % 2..=degrees).step_by(2).map(f64::from) {
        sum += term;
        term *= cosine * cosine * (power - 1.0) / power;
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, StudentsT};

    #[test]
    fn quantiles_are_those_of_statrs_to_the_last_place() {
        for degrees in (1..=130).chain([399, 511, 1023, 2047, 10_000]) {
            let student = StudentsT::new(0.0, 1.0, degrees.into()).unwrap();
            for confidence in [0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999] {
                let expected = (student.inverse_cdf(0.5 + confidence / 2.0) * 1e5).round() / 1e5;
                assert_eq!(super::quantile(confidence, degrees), expected, "{confidence} at {degrees}");
            }
        }
    }
}

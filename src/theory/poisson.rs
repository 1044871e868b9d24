//! The Poisson distribution, with the same digits on every platform.

/// P(N = count), for a mean above zero.
pub fn mass(count: usize, mean: f64) -> f64 {
    libm::exp(count as f64 * libm::log(mean) - mean - libm::lgamma(count as f64 + 1.0))
}

/// P(N > count). It sums away from the mean, where the masses fall, so a small tail keeps its digits.
pub fn above(count: usize, mean: f64) -> f64 {
    if mean < count as f64 + 1.0 {
        series(mass(count + 1, mean), (count + 2..).map(|next| mean / next as f64))
    } else {
        1.0 - series(mass(count, mean), (1..=count).rev().map(|last| last as f64 / mean))
    }
}

/// The sum of falling terms, each the last times the next ratio.
fn series(first: f64, ratios: impl Iterator<Item = f64>) -> f64 {
    let (mut term, mut sum) = (first, first);
    for ratio in ratios {
        term *= ratio;
        if sum + term == sum {
            break;
        }
        sum += term;
    }
    sum
}

#[cfg(test)]
mod tests {
    use statrs::function::gamma::gamma_lr;

    #[test]
    fn the_tail_is_the_incomplete_gamma_function() {
        for count in [0, 1, 5, 40, 2000] {
            for mean in [1e-6, 0.3, 1.0, 6.0, 41.0, 1900.0, 2001.0, 2100.0, 1e9] {
                let (found, expected) = (super::above(count, mean), gamma_lr(count as f64 + 1.0, mean));
                assert!((found - expected).abs() <= 1e-10 * expected, "{count}, {mean}: {found}, not {expected}");
            }
        }
    }
}

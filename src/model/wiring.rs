//! What an access method is told of its network as it reads its own keys.

use super::rate::Rate;
use super::spec::Cable;

/// What the common keys have said by the time that a kind's own are read.
pub struct Wiring<'a> {
    /// The network's.
    pub name: &'a str,
    /// Always there with a cable.
    pub rate: Option<Rate>,
    pub cable: Option<&'a Cable>,
    /// Ordinary stations and ports.
    pub stations: u32,
    pub ports: u32,
}

impl Wiring<'_> {
    /// For a kind whose shape has a cable.
    pub fn cabled(&self) -> (Rate, &Cable) {
        self.rate.zip(self.cable).expect("a bus and a ring have both")
    }
}

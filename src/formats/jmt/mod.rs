//! The files of the Java Modelling Tools: JSIM's for simulation, and JMVA's for mean value analysis.

pub mod analysis;
mod limits;
mod parameters;
mod results;
mod sections;
pub mod simulation;
mod strategies;
mod what_if;
pub mod writer;

const NO_UNIT: &str = "JMT records no unit of time. Seconds were taken.";

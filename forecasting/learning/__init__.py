"""How a global model is learned: its examples, its learners, and the parts they fit."""

"""Problems with known answers, run through the public interface: the suite behind `fem3d verify`."""

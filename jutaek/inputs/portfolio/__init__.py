"""Files of loans: the tape, a history of exits, and volumes of new business."""

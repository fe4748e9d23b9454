"""Plates and tubes with fillets all round that do not meet, in bricks that are swept along each seam."""

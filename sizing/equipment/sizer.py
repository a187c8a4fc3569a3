"""The names of the equipment's modules, in one place."""

from tramo.sizing.equipment.options import EquipmentOptions
from tramo.sizing.equipment.pump import Duty, Head, size_pump
from tramo.sizing.equipment.service import Service, size_service
from tramo.sizing.equipment.storage import SECONDS_A_DAY, Storage, size_storage
from tramo.sizing.equipment.vessel import Vessel, size_vessel

__all__ = [
    "SECONDS_A_DAY",
    "Duty",
    "EquipmentOptions",
    "Head",
    "Service",
    "Storage",
    "Vessel",
    "size_pump",
    "size_service",
    "size_storage",
    "size_vessel",
]

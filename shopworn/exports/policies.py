"""What a user's policy is written against."""

from sim.engines.simpy.view import MachineView, ShopView
from sim.protocol.policy import AddPM, Context, DropPM, Event, Policy, PolicyError, Replan, Waiting

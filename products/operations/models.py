from django.contrib.postgres.fields import ArrayField
from django.db import models

from products.network.models import Site


class BiasDay(models.Model):
    """One day's evidence on a radar's calibration, as a histogram of `radar.scores.biases`."""

    class Kind(models.TextChoices):
        NEIGHBOUR = "neighbour"  # reflectivity of `site` less that of `other`
        SNOW = "snow"  # ZDR; `other` is the site itself
        RAIN = "rain"

    kind = models.CharField(max_length=9, choices=Kind)
    site = models.ForeignKey(Site, models.CASCADE, db_index=False, related_name="+")
    other = models.ForeignKey(Site, models.CASCADE, db_index=False, related_name="+")
    day = models.DateField()  # UTC
    slots = ArrayField(models.SmallIntegerField(), default=list)  # the half hours that have been looked at
    scans = models.PositiveSmallIntegerField(default=0)  # those that had something to count
    counts = ArrayField(models.IntegerField(), default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "other", "kind", "day"], name="one_bias_a_day")]

    def __str__(self) -> str:
        return f"{self.kind} {self.site_id} {self.other_id} {self.day}"


class Fault(models.Model):
    """Something that those on duty have been told of, until they are told that it is over."""

    subject = models.CharField(max_length=300, unique=True)
    label = models.CharField(max_length=300)
    place = models.JSONField(null=True)  # a radar's longitude and latitude
    simulated = models.BooleanField(db_default=False)
    began_at = models.DateTimeField()  # the same for those that were told together
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.subject


class DiskReading(models.Model):
    time = models.DateTimeField(primary_key=True)
    used_bytes = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.time:%Y-%m-%dT%H:%MZ} {self.used_bytes}"

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_office")]

    operations = [
        migrations.AlterField(
            model_name="user",
            name="office",
            field=models.ForeignKey(
                blank=True,
                help_text="A forecaster acts only for this office. A forecaster with no office acts for every office.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="network.office",
                verbose_name="office",
            ),
        ),
    ]

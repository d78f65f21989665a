import django.contrib.auth.models
import django.contrib.auth.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import products.common.areas


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="密码")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="上次登录")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False, help_text="指明该用户缺省拥有所有权限。", verbose_name="超级用户状态"
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "已存在一位使用该名字的用户。"},
                        help_text="必填；长度为150个字符或以下；只能包含字母、数字、特殊字符“@”、“.”、“-”和“_”。",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="用户名",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="名字")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="姓氏")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="电子邮件地址")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False, help_text="指明用户是否可以登录到这个管理站点。", verbose_name="工作人员状态"
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True, help_text="指明用户是否被认为是活跃的。以反选代替删除帐号。", verbose_name="有效"
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="加入日期")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("admin", "管理员"),
                            ("forecaster", "预报员"),
                            ("observer", "观测员"),
                            ("feeder", "数据提供方"),
                            ("exporter", "数据使用方"),
                        ],
                        default="observer",
                        max_length=10,
                        verbose_name="角色",
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="该用户归属的组。一个用户将得到其归属的组的所有权限。",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="组",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="这个用户的特定权限。",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="用户权限",
                    ),
                ),
            ],
            options={
                "verbose_name": "用户",
                "verbose_name_plural": "用户",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "admin_code",
                    models.CharField(
                        blank=True,
                        help_text="Separated by commas, such as 520100,520200. Empty for no limit.",
                        max_length=1000,
                        validators=[products.common.areas.validate_codes],
                        verbose_name="limit to administrative codes",
                    ),
                ),
                (
                    "in_bbox",
                    models.CharField(
                        blank=True,
                        help_text="west,south,east,north in degrees, such as 103.6,24.6,109.6,29.2. Empty for no limit.",
                        max_length=100,
                        validators=[products.common.areas.parse_box],
                        verbose_name="limit to a box",
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("admin", "管理员"),
                            ("forecaster", "预报员"),
                            ("observer", "观测员"),
                            ("feeder", "数据提供方"),
                            ("exporter", "数据使用方"),
                        ],
                        max_length=10,
                        verbose_name="角色",
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("prefix", models.CharField(editable=False, max_length=6, verbose_name="前几位")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="创建时间")),
                ("revoked_at", models.DateTimeField(editable=False, null=True, verbose_name="吊销时间")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="用户",
                    ),
                ),
            ],
            options={
                "verbose_name": "API 令牌",
                "verbose_name_plural": "API 令牌",
            },
        ),
    ]

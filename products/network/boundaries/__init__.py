"""Provinces, prefectures and counties."""

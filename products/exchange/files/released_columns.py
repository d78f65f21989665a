"""The order in which each layer's columns have been released. Scripts and spreadsheets find columns by their place.

A column that is not listed comes after these. At a release, add such columns to the end, and never move one.
"""

RELEASED_COLUMNS = {
    "messages": """
        id warning number identifier kind exercise time expires level signal size_mm admin_codes office office_zh
        headline headline_zh area area_zh text text_zh advice advice_zh sms_zh wkt
    """,
    "warnings": """
        id site sites tracks time mode simulated state revision issued_at ends storms office_id office_name
        office_name_zh office_sender_code page kind identifier number author effective expires level signal size_mm
        counties size_low_mm towns sms_zh evidence_site evidence_track evidence_volume evidence_time evidence_level
        evidence_latitude evidence_longitude evidence_azimuth_deg evidence_range_km evidence_radius_km
        evidence_speed_m_s evidence_toward_deg evidence_max_dbz evidence_poh evidence_posh evidence_mehs_mm
        evidence_raised_by evidence_motion_source evidence_after_volume headline headline_zh area area_zh text text_zh
        advice advice_zh by_hand wkt
    """,
    "storms": """
        id simulated replay level highest_level severe_not_ruled_out latitude longitude time started seen ended
        merged_into sites tracks parents size_low_mm size_high_mm best_site best_track max_dbz vil_kg_m2 posh mehs_mm
        motion_east_m_s motion_north_m_s motion_speed_m_s motion_toward_deg motion_source wkt
    """,
    "cells": """
        id site time simulated replay volume track storm level latitude longitude azimuth_deg range_km max_dbz
        max_dbz_height_km echo_top_km strong_top_km h45_km lower_bounds ceiling_km vil_kg_m2 vil_density_g_m3
        area_55_km2 attenuation_db hail_class echo_width_km shi poh posh mehs_mm warning_threshold raised_by storm_type
        stage jump volumes spike_duration_min summed_area_55_km2 zdr_column_trend_km motion_east_m_s motion_north_m_s
        motion_speed_m_s motion_toward_deg motion_source signatures_spike_state signatures_spike_length_km
        signatures_spike_elevation_deg signatures_spike_tilts signatures_spike_polarimetric signatures_tilt_deg
        signatures_tilt_toward_deg signatures_tilt_offset_km signatures_overhang_km signatures_overhang_toward_deg
        signatures_top_above_overhang signatures_wer signatures_bwer signatures_top_divergence_m_s
        signatures_mesocyclone signatures_rotation_m_s signatures_hdr_db signatures_rotation_azimuth_deg
        signatures_rotation_range_km signatures_zdr_column_km checklist_cape checklist_h0 checklist_core_aloft
        checklist_tbss checklist_vil checklist_top_divergence checklist_weak_shear checklist_strong_shear checklist_wer
        checklist_mesocyclone shanghai_terms_wer shanghai_terms_rising shanghai_terms_shear shanghai_terms_divergence
        shanghai_terms_vil methods_hda methods_hda_probable methods_cappi_area methods_vil methods_vil_density
        methods_top_divergence methods_core_aloft methods_h45 methods_persistent_55 methods_tbss methods_tbss_confirmed
        methods_tbss_vil_density methods_tbss_width methods_structure methods_shanghai_index methods_three_parameter
        methods_echo_top methods_strong_top methods_peak methods_two_parameter methods_hdr methods_hsda
        methods_zdr_column wkt
    """,
    "tracks": """
        id site time simulated replay started level volumes wkt
    """,
    "cores": """
        id site time simulated replay volume track cell area_km2 azimuth_deg range_km height_km max_dbz wkt
    """,
    "spikes": """
        id site time simulated replay volume track cell elevation_deg azimuth_deg start_km end_km length_km width_km
        height_km max_dbz core_dbz wkt
    """,
    "reports": """
        id time diameter_mm duration_min density damage place datum has_photo source received_at simulated state reason
        reason_zh site echo_dbz duplicate_of reviewed_at uncertainty_km longitude latitude wkt
    """,
    "cases": """
        id key name since until sites notes tags state simulated imported created_at updated_at wkt
    """,
    "sites": """
        id code name latitude longitude altitude_m band simulated wkt
    """,
}

-- Cooling coils. No point was reduced as wet before this.

ALTER TABLE private.points ADD COLUMN wet BOOLEAN DEFAULT false;
ALTER TABLE private.points ADD COLUMN humidity_kg_kg_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN humidity_kg_kg DOUBLE;

ALTER TABLE private.points ADD COLUMN humidity_out_kg_kg DOUBLE;
ALTER TABLE private.points ADD COLUMN humidity_out_kg_kg_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN humidity_out_kg_kg DOUBLE;

ALTER TABLE private.points ADD COLUMN dry_air_flow_kg_s DOUBLE;
ALTER TABLE private.points ADD COLUMN dry_air_flow_kg_s_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN dry_air_flow_kg_s DOUBLE;

ALTER TABLE private.points ADD COLUMN q_sensible_w DOUBLE;
ALTER TABLE private.points ADD COLUMN q_sensible_w_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN q_sensible_w DOUBLE;

ALTER TABLE private.points ADD COLUMN q_latent_w DOUBLE;
ALTER TABLE private.points ADD COLUMN q_latent_w_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN q_latent_w DOUBLE;

ALTER TABLE private.points ADD COLUMN sensible_ratio DOUBLE;
ALTER TABLE private.points ADD COLUMN sensible_ratio_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN sensible_ratio DOUBLE;

ALTER TABLE private.points ADD COLUMN condensate_kg_s DOUBLE;
ALTER TABLE private.points ADD COLUMN condensate_kg_s_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN condensate_kg_s DOUBLE;

ALTER TABLE private.points ADD COLUMN moisture_balance_pct DOUBLE;
ALTER TABLE private.points ADD COLUMN moisture_balance_pct_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN moisture_balance_pct DOUBLE;

ALTER TABLE private.points ADD COLUMN apparatus_dew_point_c DOUBLE;
ALTER TABLE private.points ADD COLUMN apparatus_dew_point_c_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN apparatus_dew_point_c DOUBLE;

ALTER TABLE private.points ADD COLUMN bypass_factor DOUBLE;
ALTER TABLE private.points ADD COLUMN bypass_factor_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN bypass_factor DOUBLE;

ALTER TABLE private.points ADD COLUMN ua_enthalpy_kg_s DOUBLE;
ALTER TABLE private.points ADD COLUMN ua_enthalpy_kg_s_u95 DOUBLE;
ALTER TABLE private.budget ADD COLUMN ua_enthalpy_kg_s DOUBLE;
